"""The proofs that a file is feederlab's own, which `store.folder` goes by."""
