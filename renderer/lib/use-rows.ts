import { useLayoutEffect, useRef, useState } from 'preact/hooks';

/** For a scrolling list of equal rows of which only those in view are drawn: rows `first` to before `end`. */
export function useRows(rowHeight: number) {
  const scroller = useRef<HTMLDivElement>(null);
  const [view, setView] = useState({ first: 0, end: Math.ceil(innerHeight / rowHeight) });

  function measure(): void {
    if (!scroller.current) return;
    const { scrollTop, clientHeight } = scroller.current;
    const first = Math.floor(scrollTop / rowHeight);
    const end = Math.ceil((scrollTop + clientHeight) / rowHeight);
    setView((old) => (old.first === first && old.end === end ? old : { first, end }));
  }

  useLayoutEffect(() => {
    const element = scroller.current;
    if (!element) return;
    const observer = new ResizeObserver(measure);
    observer.observe(element);
    element.addEventListener('scroll', measure, { passive: true });
    return () => observer.disconnect();
  }, []);

  /** Scrolls just far enough to show a row, with `margin` rows around it. */
  function reveal(index: number, margin = 0): void {
    const element = scroller.current;
    if (!element) return;
    const lowest = (index + 1 + margin) * rowHeight - element.clientHeight;
    element.scrollTop = Math.min((index - margin) * rowHeight, Math.max(lowest, element.scrollTop));
    measure();
  }

  return { scroller, ...view, reveal };
}
