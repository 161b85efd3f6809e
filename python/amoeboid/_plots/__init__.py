"""Pictures. Importing these modules loads matplotlib, so the rest of the package does it late."""
