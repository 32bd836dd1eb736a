import type { ChannelView } from '../contract/views.js';

/** "failed, recovered, with log, weekly report". */
export const describeGets = ({ events, after, withLog, report }: ChannelView): string =>
  [...events, after > 1 && `after ${after} failures`, withLog && 'with log', report && `${report} report`]
    .filter(Boolean)
    .join(', ');
