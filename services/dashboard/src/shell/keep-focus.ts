/**
 * When the control that has the focus is removed or disabled, the browser drops the focus, and a keyboard starts again
 * from the top. This hands it to the nearest thing around the control that is still there. Returns how to stop.
 */
export function keepFocusIn(root: HTMLElement): () => void {
  let path: HTMLElement[] = [];
  const remember = (event: Event) =>
    (path = event.composedPath().filter((node) => node instanceof HTMLElement));
  const isUsable = (element: HTMLElement) => element.isConnected && !element.matches(':disabled');
  const observer = new MutationObserver(() => {
    const [focused] = path;
    if (
      !focused ||
      isUsable(focused) ||
      ![focused, document.body].includes(document.activeElement as HTMLElement)
    )
      return;
    const heir = path.find(isUsable)!;
    if (heir.tabIndex < 0) heir.tabIndex = -1;
    heir.focus({ preventScroll: true });
  });
  root.addEventListener('focusin', remember);
  observer.observe(root, { childList: true, subtree: true, attributeFilter: ['disabled'] });
  return () => {
    root.removeEventListener('focusin', remember);
    observer.disconnect();
  };
}
