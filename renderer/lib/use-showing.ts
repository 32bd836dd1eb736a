import { useLayoutEffect } from 'preact/hooks';
import { shownDialog } from '../ui/dialog.js';
import { useAtom } from './atom.js';
import { request } from './bridge.js';

/** Tells Lull which jobs are in view: their results need no notification while the window has the focus. */
export function useShowing(drawn: number[]): void {
  // What a dialog covers is not in view.
  const jobIds = useAtom(shownDialog) ? [] : drawn;
  useLayoutEffect(() => {
    void request('showing', jobIds);
    return () => void request('showing', []);
  }, [jobIds.join()]);
}
