"""From a study file or dict to validated sweep points that are ready to run."""
