import { CommanderError } from 'commander';
import { Context } from './context';
import { detailOf, errorCode, Exit, exitCodeOf } from './failure';
import { createProgram } from './program';
import { complain, note, printJson } from './terminal/output';
import { ReaderGone } from './terminal/stream-out';

/** Under npm, one Ctrl-C arrives twice: from the terminal, and passed on by npm. */
const SIGNAL_ECHO_MS = 1000;

/** The first Ctrl-C asks the command to stop. A second ends the process at once, which the stores survive. */
function interruption(): AbortSignal {
  const controller = new AbortController();
  let firstMs: number | undefined;
  const onSignal = () => {
    firstMs ??= performance.now();
    if (performance.now() - firstMs > SIGNAL_ECHO_MS) process.kill(process.pid, 'SIGKILL');
    if (!controller.signal.aborted) note('Stopping…');
    controller.abort();
  };
  process.on('SIGINT', onSignal).on('SIGTERM', onSignal);
  return controller.signal;
}

async function main(): Promise<number> {
  const signal = interruption();
  let context: Context | undefined;
  const program = createProgram(async (options, command) => {
    context = new Context(options, signal);
    try {
      await command(context);
    } finally {
      await context.close();
    }
  }, process.argv.slice(2));
  try {
    await program.parseAsync();
    return context?.exitCode ?? Exit.success;
  } catch (error) {
    const isUsage = error instanceof CommanderError;
    if ((isUsage && error.exitCode === 0) || error instanceof ReaderGone) return Exit.success;
    const stopped = signal.aborted && error === signal.reason;
    const detail = detailOf(stopped ? new Error('Stopped.') : error);
    // Commander has printed its own errors.
    if (isUsage) detail.code = 'bad-input';
    else complain(detail.message);
    if (process.argv.includes('--json') && !context?.answered) printJson({ error: detail });
    return stopped ? Exit.interrupted : exitCodeOf(detail);
  }
}

// When LMDB cannot commit, as on a full disk, it rejects promises that only it holds. Nothing of that commit
// was acknowledged, so the process can end here as if it had been killed.
process.on('unhandledRejection', (error) => {
  const { commitError, code, message } = error as { commitError?: unknown; code?: unknown; message: string };
  // A failed commit is followed by its cause, which has an errno.
  if (commitError) return;
  if (typeof code !== 'number') throw error;
  note(
    `Cannot write to the data directory (${message.split(':')[0]}). If its disk is full, make room or delete a fleet.`,
  );
  process.exit(Exit.failure);
});

// A reader that has seen enough, as `head` does, is no error.
for (const stream of [process.stdout, process.stderr]) {
  stream.on('error', (error) => {
    if (errorCode(error) !== 'EPIPE') throw error;
  });
}

// ClickHouse's sessions each take one of libuv's threads, and the default four would leave LMDB waiting.
process.env.UV_THREADPOOL_SIZE ??= '8';

void main().then((exitCode) => {
  process.exitCode = exitCode;
  // Output that its reader is not taking would keep a stopped command alive.
  if (exitCode === Exit.interrupted) setTimeout(() => process.exit(), SIGNAL_ECHO_MS).unref();
});
