import { useLayoutEffect } from 'preact/hooks';
import { request } from './bridge.js';

/** Tells Lull which jobs are in view: their results need no notification while the window has the focus. */
export function useShowing(jobIds: number[]): void {
  useLayoutEffect(() => {
    void request('showing', jobIds);
    return () => void request('showing', []);
  }, [jobIds.join()]);
}
