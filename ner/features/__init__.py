"""What the CRF knows about each token: columns, and templates over them."""
