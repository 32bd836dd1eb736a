import { counted } from '../lib/format.js';

const MAX_ROWS = 200;

interface ImportTableProps {
  heading: string;
  /** Over the last column, where that holds words and not work. */
  notes?: string;
  count: number;
  rows: [name: string, detail: string, work: string][];
}

export function ImportTable({ heading, notes, count, rows }: ImportTableProps) {
  const shown = rows.slice(0, MAX_ROWS);
  return (
    <div class="import-table" tabIndex={0} role="group" aria-label="Jobs to import">
      <table class="table">
        <thead>
          <tr>
            <th>Job</th>
            <th>{heading}</th>
            <th>{notes ?? 'Work'}</th>
          </tr>
        </thead>
        <tbody>
          {shown.map(([name, detail, work]) => (
            <tr>
              <td class="clip" title={name}>
                <bdi>{name}</bdi>
              </td>
              <td>{detail}</td>
              <td class="wide">{notes ? work : <code>{work}</code>}</td>
            </tr>
          ))}
        </tbody>
      </table>
      {count > shown.length && <p class="muted">and {counted(count - shown.length, 'more job')}</p>}
    </div>
  );
}
