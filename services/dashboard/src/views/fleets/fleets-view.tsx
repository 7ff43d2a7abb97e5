export function FleetsView() {
  return null;
}
