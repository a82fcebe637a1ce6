import js from "@eslint/js";
import { defineConfig, globalIgnores } from "eslint/config";

// The browser has hundreds of globals, such as `name` and `status`. Naming those in use lets a missing import show.
const BROWSER = `addEventListener Blob document history innerWidth localStorage location scrollTo scrollY setTimeout
  TextEncoder URL URLSearchParams`.split(/\s+/);

export default defineConfig(globalIgnores([".venv/"]), {
  files: ["jrp_dagster/report/page/scripts/*.js"],
  extends: [js.configs.recommended],
  languageOptions: { globals: Object.fromEntries(BROWSER.map((name) => [name, "readonly"])) },
  rules: {
    eqeqeq: ["error", "always", { null: "ignore" }],
    "no-shadow": "error",
    "no-var": "error",
    "prefer-const": "error",
    // Users' text must stay text.
    "no-restricted-properties": ["error", { property: "innerHTML" }, { property: "insertAdjacentHTML" }],
  },
});
