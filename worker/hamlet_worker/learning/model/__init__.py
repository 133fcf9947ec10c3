"""The paper's classifier: embedding function, memory and head."""
