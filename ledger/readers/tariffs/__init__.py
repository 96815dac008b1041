"""Files of network tariffs, prices and quantities. `guess` lays them out and `build` reads them."""
