import type { ComponentChildren } from 'preact';
import { describeSize } from '../../main/base/units.js';
import { entriesOf } from '../../main/catalog/definition.js';
import type { JobDetail } from '../../main/contract/views.js';
import type { NeedCheck } from '../../main/engine/index.js';
import { KINDS, factsOf } from '../../main/kinds/index.js';
import type { WorkFact } from '../../main/kinds/kind.js';
import { joinWords } from '../editor/shell-words.js';
import { KIND_VIEWS } from '../kinds/index.js';
import { request } from '../lib/bridge.js';
import { counted, dayAndTime, relative, sentence } from '../lib/format.js';
import { attempt } from '../lib/toasts.js';
import { useNow } from '../lib/use-live.js';
import { Button, Card, Failure, Link } from '../ui/controls.js';
import { type Look, RecentMarks, StateIcon, lookOfResult } from '../ui/state.js';
import { Graph } from './graph.js';
import { ProblemsCard } from './remedy.js';
import { UpcomingRuns } from './upcoming-runs.js';
import { NewsCard } from './news.js';

const NEEDS: Record<NeedCheck['status'], Look> = {
  met: { icon: 'tick', tone: 'good', word: 'Met' },
  unmet: { icon: 'waiting', tone: 'held', word: 'Not met' },
  unknown: { icon: 'unknown', tone: 'plain', word: 'Unknown' },
  checking: { icon: 'waiting', tone: 'plain', word: 'Checking' },
};

function Fact({ name, children }: { name: string; children: ComponentChildren }) {
  if (!children) return null;
  return (
    <div>
      <dt>{name}</dt>
      <dd>{children}</dd>
    </div>
  );
}

const code = (text: string | undefined) => text && <code>{text}</code>;

function shown({ text = '', look }: WorkFact) {
  const line = Array.isArray(text) ? joinWords(text) : text;
  if (!line || !look) return code(line);
  return look === 'link' ? <Link url={line}>{line}</Link> : <bdi>{line}</bdi>;
}

function Work({ job: { definition: spec, kind, bytes } }: { job: JobDetail }) {
  const usesNetwork = KINDS[kind].isRequest || bytes.metered + bytes.unmetered > 0;
  return (
    <Card title="Work" aside={KINDS[kind].word}>
      <dl class="facts">
        {factsOf(spec).map((fact) => (
          <Fact name={fact.name}>{shown(fact)}</Fact>
        ))}
        <Fact name="Made of">{spec.steps && counted(spec.steps.length, 'step')}</Fact>
        {entriesOf(spec.hooks ?? {}).map(([name, hooks = []]) =>
          hooks.map((hook) => (
            <Fact name={`Hook: ${name}`}>{shown(factsOf(hook)[0] ?? { name, text: '' })}</Fact>
          )),
        )}
        <Fact name="Queue">{spec.queue && <bdi>{spec.queue}</bdi>}</Fact>
        <Fact name="Folder">{code(spec.cwd)}</Fact>
        <Fact name="Data used">
          {usesNetwork &&
            `${describeSize(bytes.unmetered)} unmetered, ${describeSize(bytes.metered)} metered`}
        </Fact>
      </dl>
    </Card>
  );
}

function Source({ job: { source, linked, sourceFault } }: { job: JobDetail }) {
  if (!source) return null;
  return (
    <Card title="Job file" aside={linked ? 'Linked' : undefined}>
      <p class="linked-file">
        <code>{source}</code>
      </p>
      <Failure error={sourceFault} />
      {linked && (
        <Button look="link" onClick={() => attempt(request('open-linked', source))}>
          Open the file
        </Button>
      )}
    </Card>
  );
}

function LastResult({
  job,
  now,
  openLog,
}: {
  job: JobDetail;
  now: number;
  openLog: (runId: number) => void;
}) {
  const { lastResult: last, lastSuccessAt, runId } = job;
  return (
    <Card title="Last result">
      {last ? (
        <p class="item">
          <StateIcon look={lookOfResult(last)} />
          <span>
            {job.retired ? 'Retired' : lookOfResult(last).word} {relative(last.at, now)}
            {last.message && <span class="muted"> · {last.message}</span>}
          </span>
        </p>
      ) : (
        <p class="muted">{job.recent.length ? 'No run has come to a result yet.' : 'None yet.'}</p>
      )}
      {last?.warning && <p>{sentence(last.warning)}</p>}
      {last && last.result !== 'succeeded' && (
        <p class="muted">
          {lastSuccessAt ? `Last success: ${dayAndTime(lastSuccessAt, now)}` : 'It has never succeeded.'}
        </p>
      )}
      {job.recent.length > 1 && (
        <p class="row muted">
          Last runs: <RecentMarks job={job} />
        </p>
      )}
      {runId !== null && (
        <Button look="link" onClick={() => openLog(runId)}>
          Open log
        </Button>
      )}
    </Card>
  );
}

interface SummaryProps {
  job: JobDetail;
  openLog: (runId: number) => void;
  openTab: (name: string) => void;
}

export function Summary({ job, openLog, openTab }: SummaryProps) {
  const now = useNow();
  return (
    <div class="scroll padded" tabIndex={0}>
      <div class="summary">
        <ProblemsCard job={job} />
        <NewsCard job={job} now={now} />
        {KIND_VIEWS.map(
          ({ Card: KindCard }) => KindCard && <KindCard job={job} now={now} openTab={openTab} />,
        )}
        {job.graph.length > 0 && (
          <Card title={job.kind === 'steps' ? 'Steps' : 'Linked jobs'}>
            <Graph nodes={job.graph} ownId={job.id} />
          </Card>
        )}
        <div class="summary-column">
          <Card title="Needs">
            {job.needs.length + job.prefers.length === 0 && (
              <p class="muted">Nothing: it runs whenever it is due.</p>
            )}
            <ul>
              {[...job.needs, ...job.prefers].map(({ status, wants, detail }, index) => (
                <li class="item">
                  <StateIcon look={NEEDS[status]} />
                  <span>
                    {index < job.needs.length ? sentence(wants) : `Preferably ${wants}`}{' '}
                    <span class="muted">· {detail}</span>
                  </span>
                </li>
              ))}
            </ul>
            {job.habits && <p class="muted">{job.habits}</p>}
          </Card>
          <Card title="Schedule">
            <UpcomingRuns schedule={job.schedule} upcoming={job.upcoming} now={now} />
          </Card>
        </div>
        <div class="summary-column">
          <LastResult job={job} now={now} openLog={openLog} />
          <Work job={job} />
          <Source job={job} />
        </div>
      </div>
    </div>
  );
}
