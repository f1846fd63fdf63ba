"""The backend, and registration with networkx's dispatcher."""
