// llvmpipe silently ends an invocation's loops after 65,535 turns in all. True if they are used up.
// `unknown` is any positive number that the compiler cannot know.
bool loops_used_up(float unknown) {
  float taken = 0.0, turns = unknown + 4.0;  // more than a compiler takes out of a loop
  while (taken < turns) taken++;
  return taken < turns;
}
