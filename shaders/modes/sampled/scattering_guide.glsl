// A column's guide holds the share of light that its fog scatters; the depth where most of that happens, and over how
// many columns' widths; and the depth of its surface or 0.

// Light that scatters over a long way is smooth across it too. In a cloud's skin that way is up to so many columns.
const float SHARP = 24.0;
