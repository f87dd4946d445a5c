// llvmpipe silently ends an invocation's loops after 65,535 turns in all. True if they are used up.
// `turns`, at least 2, must be a number that the compiler cannot know.
bool loops_used_up(float turns) {
  float taken = 0.0;
  while (taken < turns) taken++;
  return taken < 2.0;
}
