const float BLOCKER_CELLS = 12.0;  // along a face of a shadow map, as in near_blockers.py
