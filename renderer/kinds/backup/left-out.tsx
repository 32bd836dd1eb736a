import type { BackupView } from '../../../main/kinds/backup/status.js';
import { counted } from '../../lib/format.js';

export function LeftOutList({ leftOut, moreLeftOut }: Pick<BackupView, 'leftOut' | 'moreLeftOut'>) {
  if (!leftOut.length) return null;
  const shares = leftOut.filter(({ reason }) => reason === 'share').length;
  return (
    <details class="fold left-out">
      <summary>
        What is left out, and why ({leftOut.length + moreLeftOut}
        {shares > 0 && `, with ${counted(shares, 'share')}`})
      </summary>
      <ul aria-label="Left out" tabIndex={0}>
        {leftOut.map(({ path, why }) => (
          <li key={path}>
            <code>{path}</code> <span class="muted">{why}</span>
          </li>
        ))}
        {moreLeftOut > 0 && <li class="muted">And {moreLeftOut} more.</li>}
      </ul>
    </details>
  );
}
