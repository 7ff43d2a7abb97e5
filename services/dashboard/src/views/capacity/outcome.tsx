import { DownloadButton } from '../../parts/download';
import { Empty } from '../../parts/states';
import { ComparisonResult } from './comparison-result';
import { PlanResult } from './plan-result';
import type { Study } from './study';

/** The result of the study in the URL, or why there is none. */
export function Outcome({ study: { job, changed } }: { study: Study }) {
  const { result } = job;
  if (job.error) return null;
  if (!result) {
    return (
      <div className="awaited">
        <Empty>
          {job.isRunning
            ? 'The answer will show here. You can go on editing meanwhile.'
            : 'Press Run, and the answer will show here. Trials are simulated on the server, and nothing of them is stored.'}
        </Empty>
      </div>
    );
  }
  const isPlan = 'points' in result;
  const report = (
    <DownloadButton path={['jobs', job.id!, 'report']} file={isPlan ? 'plan.html' : 'comparison.html'}>
      Download report
    </DownloadButton>
  );
  return (
    <>
      {changed && (
        <p className="notice warning outdated" role="status">
          This result is not that of the {changed} now shown. Run again to bring it up to date.
        </p>
      )}
      {isPlan ? (
        <PlanResult plan={result} actions={report} />
      ) : (
        <ComparisonResult comparison={result} actions={report} />
      )}
    </>
  );
}
