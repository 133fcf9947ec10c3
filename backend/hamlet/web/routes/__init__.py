"""The REST API, a module for each feature. Routes load, authorise and delegate."""
