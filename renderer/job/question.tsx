import { useEffect, useRef, useState } from 'preact/hooks';
import type { JobView } from '../../main/contract/views.js';
import { call } from '../lib/bridge.js';
import { useLive } from '../lib/use-live.js';
import { Button, Failure } from '../ui/controls.js';

/** The question that a job has asked, with the ways to answer it. */
export function Question({ job: { id, question }, takesFocus }: { job: JobView; takesFocus?: boolean }) {
  const [text, setText] = useState('');
  const [error, setError] = useState<unknown>(null);
  const form = useRef<HTMLFormElement>(null);
  useEffect(() => void (takesFocus && form.current?.querySelector('input')?.focus()), [id]);
  if (!question) return null;
  const send = (reply: string) =>
    void call('jobs.reply', { job: id, text: reply }).then(() => setText(''), setError);
  return (
    <form
      ref={form}
      class="question"
      aria-label="Question"
      onSubmit={(event) => {
        event.preventDefault();
        send(text);
      }}
    >
      <h2>
        <bdi>{question.text}</bdi>
      </h2>
      {question.reply && (
        <div class="row">
          <input
            class="grow"
            dir="auto"
            aria-label="Your answer"
            value={text}
            onInput={(event) => setText(event.currentTarget.value)}
          />
          <Button type="submit" look="primary" disabled={!text.trim()}>
            Send
          </Button>
        </div>
      )}
      <div class="row wrap">
        {question.choices.map((choice) => (
          <Button onClick={() => send(choice)}>
            <bdi>{choice}</bdi>
          </Button>
        ))}
      </div>
      <Failure error={error} />
    </form>
  );
}

/** The small window, which goes once the question is answered, here or anywhere else. */
export function ReplyWindow({ id }: { id: number }) {
  const { value: job, error } = useLive(() => call('jobs.get', { job: id }), [id]);
  useEffect(() => void ((error ?? (job && !job.question)) && window.close()), [job, error]);
  return (
    <main onKeyDown={({ key }) => key === 'Escape' && window.close()}>
      {job && <Question job={job} takesFocus />}
    </main>
  );
}
