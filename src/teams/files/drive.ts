import type { Fetch } from '../../graph/transport/client';
import { MAX_FILE_BYTES, MAX_FILE_SIZE } from '../../policy/files/limits';
import { SECOND } from '../../runtime/clock';
import { Fault } from '../../runtime/fault';
import { Refusal } from '../../runtime/refusal';

const TIMEOUT = 30 * SECOND;
const MOST_REDIRECTS = 3;

/**
 * Fetches from and sends to OneDrive. The addresses come from the activity, so each one is checked against
 * the allowed hosts, carries no token of ours, and is never logged.
 */
export class Drive {
  constructor(
    private readonly fetch: Fetch,
    private readonly isAllowed: (url: URL) => boolean,
  ) {}

  async download(name: string, address: string): Promise<Uint8Array> {
    let url = this.allowed(name, address);
    for (let redirects = 0; redirects <= MOST_REDIRECTS; redirects++) {
      const response = await this.call(name, url, {});
      const location = response.headers.get('location');
      if (response.ok) return this.read(name, response);
      await response.body?.cancel();
      if (!location) break;
      url = this.allowed(name, location, url);
    }
    throw failed(name);
  }

  async upload(name: string, address: string, bytes: Buffer): Promise<void> {
    const headers = {
      'content-type': 'application/octet-stream',
      'content-range': `bytes 0-${bytes.length - 1}/${bytes.length}`,
    };
    const response = await this.call(name, this.allowed(name, address), {
      method: 'PUT',
      headers,
      body: new Uint8Array(bytes),
    });
    await response.body?.cancel();
    if (!response.ok) throw failed(name);
  }

  private allowed(name: string, address: string, base?: URL): URL {
    const url = URL.canParse(address, base?.href) ? new URL(address, base) : undefined;
    if (url && !url.username && this.isAllowed(url)) return url;
    throw new Refusal(
      `${name} is not on an allowed host, so I did not touch it.`,
      'Files go through OneDrive: attach the file itself, or paste its JSON.',
    );
  }

  private call(name: string, url: URL, init: RequestInit): Promise<Response> {
    return this.fetch(url.href, { ...init, redirect: 'manual', signal: AbortSignal.timeout(TIMEOUT) }).catch(
      () => {
        throw failed(name);
      },
    );
  }

  private async read(name: string, response: Response): Promise<Uint8Array> {
    const pieces: Uint8Array[] = [];
    let size = 0;
    try {
      for await (const piece of (response.body ?? []) as AsyncIterable<Uint8Array>) {
        if ((size += piece.length) > MAX_FILE_BYTES) break;
        pieces.push(piece);
      }
    } catch {
      throw failed(name);
    }
    if (size > MAX_FILE_BYTES)
      throw new Refusal(`${name} is larger than ${MAX_FILE_SIZE}.`, 'Split it, or send only the policies.');
    return Buffer.concat(pieces);
  }
}

function failed(name: string): Fault {
  return new Fault('file-transfer', `OneDrive did not transfer ${name}.`, 'Try again.');
}
