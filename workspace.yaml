# Plans $JRP_DATA (default: data) into $JRP_OUT (default: out). `jrp ui` sets both.
load_from:
  - python_module:
      module_name: jrp_dagster.definitions
      location_name: jrp_dagster.definitions
