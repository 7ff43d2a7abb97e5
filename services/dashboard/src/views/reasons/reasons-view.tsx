export function ReasonsView() {
  return null;
}
