export function ReplayView() {
  return null;
}
