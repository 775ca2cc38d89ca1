"""The linear-chain CRF: label schemes, training through CRFsuite, and two decoders."""
