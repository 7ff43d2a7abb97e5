import type { Job } from '../api/jobs';
import { Problem, Warnings } from './states';

/** A job's progress while it runs, and its error if it fails. `doing` is such as "Fitting". */
export function JobStatus({ job, doing }: { job: Job<unknown>; doing: string }) {
  if (job.error) return <Problem error={job.error} />;
  if (!job.isRunning) return null;
  const share = job.progress?.share ?? 0;
  return (
    <>
      <div className="row job">
        <label className="row">
          <span>
            {doing}… {Math.floor(100 * share)}%
          </span>
          <progress value={share} />
        </label>
        <button type="button" onClick={job.cancel}>
          Cancel
        </button>
      </div>
      {job.waiting && <Warnings warnings={[`It is waiting: ${job.waiting}`]} />}
    </>
  );
}
