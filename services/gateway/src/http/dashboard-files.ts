import type { FastifyReply, FastifyRequest } from 'fastify';
import { readdirSync, readFileSync } from 'node:fs';
import { extname, join } from 'node:path';
import { gzipSync } from 'node:zlib';

/** Nothing runs or loads but the page's own files, and no text can become markup. */
const POLICY = [
  "default-src 'none'",
  ...['script', 'style', 'img', 'connect'].map((kind) => `${kind}-src 'self'`),
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
  "require-trusted-types-for 'script'",
  "trusted-types 'none'",
].join('; ');

const MEDIA_TYPES: Record<string, string> = {
  '.html': 'text/html; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.svg': 'image/svg+xml',
};

const PAGE = 'index.html';

/** The built dashboard. Its files hold no data, so they need no token: the page asks for it. */
export class DashboardFiles {
  private files: Map<string, { plain: Buffer; gzipped: Buffer }> | undefined;

  constructor(private readonly directory: string) {}

  /** Answers a request if it is for one of the files, and says whether it was. */
  answer({ method, url, headers }: FastifyRequest, reply: FastifyReply): boolean {
    if (method !== 'GET' && method !== 'HEAD') return false;
    const path = url.split('?')[0]!;
    if (path === '/') reply.header('vary', 'accept, accept-encoding');
    const isPage = path === '/' && headers.accept?.includes('text/html');
    if (!isPage && !path.startsWith('/assets/')) return false;
    const name = isPage ? PAGE : path.slice(1);
    const file = this.read().get(name);
    if (!file) return false;
    const takesGzip = /\bgzip\b(?!;\s*q=0(\.0*)?\s*(,|$))/.test(String(headers['accept-encoding']));
    reply.type(MEDIA_TYPES[extname(name)] ?? 'application/octet-stream').headers({
      'content-security-policy': POLICY,
      'referrer-policy': 'no-referrer',
      // An asset's name changes with its content.
      'cache-control': isPage ? 'no-cache' : 'max-age=31536000, immutable',
      ...(!isPage && { vary: 'accept-encoding' }),
      ...(takesGzip && { 'content-encoding': 'gzip' }),
    });
    reply.send(takesGzip ? file.gzipped : file.plain);
    return true;
  }

  /** All at once, so that the page and its assets stay of one build. */
  private read(): NonNullable<DashboardFiles['files']> {
    return (this.files ??= new Map(
      [PAGE, ...readdirSync(join(this.directory, 'assets')).map((name) => `assets/${name}`)].map((name) => {
        const plain = readFileSync(join(this.directory, name));
        return [name, { plain, gzipped: gzipSync(plain) }];
      }),
    ));
  }
}
