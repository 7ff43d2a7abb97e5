/** The mistakes that a run looks for, worst first, each with what it means and what to do. */
export const ADVICE = {
  'application-crash': 'The firmware threw, so the application crashed and was restarted.',
  'invalid-call':
    'A call or a request was wrong in itself, so it can never succeed. docs/system-calls.md has the causes.',
  'ring-overrun':
    'A notification was overwritten before it was handled. Take notifications while you wait, or use a larger ring.',
  'notification-never-handled':
    'A notification had waited over a minute, and was still not handled at the end. Wait with notification() or idle(), not only with sleep().',
  'leaked-channel':
    'A channel was left open for over a minute with nothing to do, or all four were taken. Close each channel when it has its reply or has died.',
  'leaked-handle':
    'It held over 4 network handles or 8 notification centers at once. Release each when you are done with it.',
  'request-repeated': 'A second request was sent on a spent channel. Open a new channel for each request.',
  'tight-retry-loop':
    'It failed again and again, with at most half a second before each retry. Back off between attempts, with jitter.',
  'response-too-large': "A reply did not fit its channel's receive buffer. Make the buffer larger.",
  'log-lost': 'A log message was too long, did not fit the buffer, or came before logging was started.',
  'deprecated-call':
    'It uses a byte stream (OPAQUEBYTES, mvReadChannel…, mvWriteChannel…), which Microvisor deprecates. Use HTTP or server logging.',
} as const;

export type FindingKind = keyof typeof ADVICE;
export const FINDING_KINDS = Object.keys(ADVICE) as FindingKind[];
