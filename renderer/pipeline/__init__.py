"""The passes in order, the film, and the viewport's refinement."""
