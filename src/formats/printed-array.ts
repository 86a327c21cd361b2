/** The text with what NumPy and PyTorch print around numbers blanked out, so that each number keeps its place. */
export function withoutWrappers(text: string): string {
  const wrapper =
    /,\s*(?:dtype|device|requires_grad|grad_fn)=[^\s,()]+|\b(?:(?:np|numpy|torch)\.)?(?:array|tensor|float\d\d|int\d\d)(?=\()/g;
  return text.replace(wrapper, (found) => found.replace(/[^\r\n]/g, " "));
}
