import { which } from './process.mjs';

/** Playwright's options for the system's Chromium, kept off the network. */
export function browserOptions() {
  const names = ['chromium', 'chromium-browser', 'google-chrome'];
  const executablePath = process.env.CERTSCOPE_CHROMIUM ?? names.map((name) => which(name)).find(Boolean);
  if (!executablePath) throw new Error('Chromium is not on PATH. Install it, or set CERTSCOPE_CHROMIUM to its path.');
  const off = ['background-networking', 'component-update', 'sync', 'quic', 'gpu'].map((name) => `--disable-${name}`);
  return { executablePath, args: [...off, '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1'] };
}

/** A page in a fresh profile, signed in to code-server. */
export async function signedInPage(browser, { url, password }) {
  const context = await browser.newContext({
    viewport: { width: 1400, height: 900 },
    locale: 'en-US',
    permissions: ['clipboard-read', 'clipboard-write'],
    // Compressing the workbench would cost the server more than all else that it does.
    extraHTTPHeaders: { 'Accept-Encoding': 'identity' },
  });
  const response = await context.request.post(`${url}/login`, { form: { password }, maxRedirects: 0 });
  if (response.status() !== 302) throw new Error(`code-server refused the password (status ${response.status()}).`);
  return context.newPage();
}
