// A depth buffer says whose nodes each item of a list needs, so that a depth test picks them out.
const int WORLD_GROUP = 1;

float group_depth(int group) { return float(group) / 16384.0; }
