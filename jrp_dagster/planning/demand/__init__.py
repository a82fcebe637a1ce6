"""Each product's demand as it is published: its profile, its forecast, and the service that counts show."""
