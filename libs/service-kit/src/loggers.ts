import type { LoggerService } from '@nestjs/common';

export const LOG_LEVELS = ['error', 'warn', 'info', 'debug'] as const;
type Level = (typeof LOG_LEVELS)[number];

/** Takes the place of the terminal. `context` names the part that speaks. */
export type LogWriter = (level: Level, message: string, context: string | undefined) => void;

/** Nest's account of its own start. */
const FRAMEWORK = /^(Nest\w+|InstanceLoader|RoutesResolver|RouterExplorer)$/;

/** A logger for Nest that hands on what is at least as grave as `least`. */
export function loggerOn(write: LogWriter, least: Level): LoggerService {
  const at =
    (given: Level) =>
    (message: unknown, ...rest: unknown[]) => {
      const context = rest.at(-1) as string | undefined;
      const level = given === 'info' && FRAMEWORK.test(context ?? '') ? 'debug' : given;
      if (LOG_LEVELS.indexOf(level) <= LOG_LEVELS.indexOf(least)) write(level, String(message), context);
    };
  return { log: at('info'), warn: at('warn'), error: at('error'), fatal: at('error'), debug: at('debug') };
}

/** Writes one JSON object a line to stderr, each with the fields of `base`. */
export async function jsonWriter(base: object): Promise<LogWriter> {
  const { default: pino } = await import('pino');
  const logger = pino(
    {
      level: 'debug',
      base,
      messageKey: 'message',
      timestamp: pino.stdTimeFunctions.isoTime,
      formatters: { level: (label) => ({ level: label }) },
    },
    pino.destination({ fd: 2, sync: true }),
  );
  return (level, message, context) => logger[level]({ context }, message);
}
