import { EnvHttpProxyAgent, Agent, fetch, type RequestInit as UndiciInit } from 'undici';
import { isLoopback } from '../../runtime/loopback';
import type { Fetch } from './client';

/** A fetch that honours HTTPS_PROXY, as the Azure SDK does. `ca` is the sandbox's certificate. */
export function createFetch(ca?: string): { fetch: Fetch; close: () => Promise<void> } {
  const direct = new Agent({ connect: { ca } });
  let proxied: EnvHttpProxyAgent | undefined;
  const hasProxy = Boolean(process.env.HTTPS_PROXY ?? process.env.https_proxy);
  return {
    fetch: (url, init) => {
      const dispatcher =
        hasProxy && !isLoopback(new URL(url).hostname) ? (proxied ??= new EnvHttpProxyAgent()) : direct;
      return fetch(url, { ...(init as UndiciInit), dispatcher }) as Promise<unknown> as Promise<Response>;
    },
    close: async () => {
      await Promise.all([direct.destroy(), proxied?.destroy()]);
    },
  };
}
