import { useEffect, useRef, useState } from 'preact/hooks';
import type { JobView } from '../../main/contract/views.js';
import { call, request } from '../lib/bridge.js';
import { attempt } from '../lib/toasts.js';
import { useLive } from '../lib/use-live.js';
import { Button, Failure } from '../ui/controls.js';

/** The question that a job has asked, with the ways to answer it. */
export function Question({ job: { id, question }, takesFocus }: { job: JobView; takesFocus?: boolean }) {
  const [text, setText] = useState('');
  const [error, setError] = useState<unknown>(null);
  const form = useRef<HTMLFormElement>(null);
  useEffect(() => void (takesFocus && form.current?.querySelector('input')?.focus()), [id]);
  const key = `${id} ${question?.text.slice(0, 1000) ?? ''}`;
  useEffect(
    () => attempt(request('kept-answer', key).then((kept) => setText((typed) => typed || kept))),
    [key],
  );
  if (!question) return null;
  function type(typed: string): void {
    setText(typed);
    attempt(request('keep-answer', key, typed));
  }
  const send = (reply: string) =>
    void call('jobs.reply', { job: id, text: reply }).then(() => type(''), setError);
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
            onInput={(event) => type(event.currentTarget.value)}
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
