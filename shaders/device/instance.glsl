// The device cuts a long draw into several, and each one's instances count from 0.
uniform int first_instance;

int instance_index() { return first_instance + gl_InstanceID; }
