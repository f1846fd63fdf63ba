"""networkx graphs and tables in, as structures and exact numbers."""
