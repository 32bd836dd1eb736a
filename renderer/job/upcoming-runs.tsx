import { dayAndTime, relative } from '../lib/format.js';

export function UpcomingRuns({
  schedule,
  upcoming,
  now,
}: {
  schedule: string;
  upcoming: string[];
  now: number;
}) {
  return (
    <>
      <p>{schedule}</p>
      {upcoming.length > 0 && (
        <ol class="upcoming" aria-label="Next runs">
          {upcoming.map((time) => (
            <li>
              <time dateTime={time}>{dayAndTime(time, now)}</time>
              <span class="muted">{Date.parse(time) > now ? relative(time, now) : 'due now'}</span>
            </li>
          ))}
        </ol>
      )}
    </>
  );
}
