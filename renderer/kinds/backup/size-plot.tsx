import { describeSize } from '../../../main/base/units.js';
import type { BackupView } from '../../../main/kinds/backup/status.js';
import { counted, dayAndTime, percent } from '../../lib/format.js';

/** A column for each snapshot: the size of its files, and the part of that which it added to the repository. */
export function SizePlot({ sizes }: Pick<BackupView, 'sizes'>) {
  const first = sizes[0];
  const last = sizes.at(-1);
  if (!first || !last || first === last) return null;
  const most = Math.max(1, ...sizes.map(({ bytes }) => bytes));
  return (
    <figure class="size-plot" aria-label="Size over time">
      <figcaption class="row muted">
        <span class="grow">Size over time, up to {describeSize(most)}</span>
        <span class="key">All files</span>
        <span class="key added">Added by that snapshot</span>
      </figcaption>
      <div class="columns">
        {sizes.map(({ at, files, bytes, addedBytes }) => {
          const words = `${dayAndTime(at)}: ${counted(files, 'file')}, ${describeSize(bytes)}; ${describeSize(addedBytes)} added`;
          return (
            <span key={at} role="img" title={words} aria-label={words}>
              <i style={{ height: percent(bytes / most) }} />
              <i class="added" style={{ height: percent(Math.min(addedBytes, bytes) / most) }} />
            </span>
          );
        })}
      </div>
      <p class="row muted">
        <span class="grow">{dayAndTime(first.at)}</span>
        <span>{dayAndTime(last.at)}</span>
      </p>
    </figure>
  );
}
