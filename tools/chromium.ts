import { existsSync } from 'node:fs';
import { type Browser, chromium, type Page } from 'playwright-core';

/** Debian's two builds. The first has no windows, and runs the tests in half the time. */
const BUILDS = ['/usr/bin/chromium-headless-shell', '/usr/bin/chromium'];

/** Debian's Chromium, or the one that CHROMIUM names. It can resolve no name, so it reaches only addresses. */
export function launchChromium(): Promise<Browser> {
  return chromium.launch({
    executablePath: process.env.CHROMIUM ?? BUILDS.find((path) => existsSync(path)) ?? BUILDS[0],
    args: ['--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1', '--no-proxy-server', '--disable-gpu'],
  });
}

/** Resolves once the view has all of its answers, and has drawn them. */
export async function settled(page: Page): Promise<void> {
  const isSettled = `document.querySelector('main > :not(h1)') && !document.querySelector('[aria-busy=true]')`;
  // The policy allows no eval, which waitForFunction needs. Three frames let an answer start the next request.
  await page.evaluate(`new Promise((resolve) => {
    let frames = 0;
    const look = () => ((frames = ${isSettled} ? frames + 1 : 0) < 3 ? requestAnimationFrame(look) : resolve());
    look();
  })`);
}
