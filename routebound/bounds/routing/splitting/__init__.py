"""For splitting among many products: branch and price that packs each compartment apart."""
