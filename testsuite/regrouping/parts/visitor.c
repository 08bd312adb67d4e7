extern float first[], second[];

void visit(int n, const int *at, float *out) {
  for (int k = 0; k < n; k++) out[k] = first[at[k]] += second[at[k]]++;
}
