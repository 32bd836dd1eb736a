/**
 * The second click of a double click would land on whatever the first put there: Pause where Cancel run was. It is
 * dropped, except on a button that is marked `data-repeats` as one that people press quickly on purpose.
 */
export function dropSecondClicks(): void {
  function drop(event: MouseEvent): void {
    const target = (event.target as Element).closest('button, [role=row]');
    if (event.detail < 2 || !target || target.hasAttribute('data-repeats')) return;
    event.preventDefault();
    event.stopPropagation();
  }
  window.addEventListener('click', drop, { capture: true });
}
