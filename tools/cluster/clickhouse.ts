import { join } from 'node:path';
import { freePort, type Launch, LOOPBACK, type Security } from './local-server';

export interface FrontSettings {
  readonly directory: string;
  readonly port: number;
  readonly secure: (Security & { readonly port: number }) | undefined;
}

export async function clickhouse(directory: string, port: number, security?: Security): Promise<Launch> {
  const secure = security && { ...security, port: await freePort() };
  return {
    name: 'The ClickHouse front',
    command: process.execPath,
    remedy: '',
    args: [
      '--require',
      require.resolve('tsx/cjs'),
      join(__dirname, 'clickhouse-front.ts'),
      JSON.stringify({ directory, port, secure } satisfies FrontSettings),
    ],
    // Each query that is running takes a thread.
    env: { UV_THREADPOOL_SIZE: '64' },
    directory,
    port,
    securePort: secure?.port,
    address: `http://${LOOPBACK}:${port}`,
    isUp: /Listening/,
  };
}
