"""Rankings: the stretches whose cut does most harm, and the places whose enlargement helps most."""
