import { mkdirSync, mkdtempSync, readFileSync, realpathSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import type { Browser, Page } from 'playwright-core';
import { root } from '../../../scripts/commands.mjs';
import { packageExtension } from '../../../scripts/vsix.mjs';
import { startServer } from '../../../scripts/workbench/server.mjs';
import { ResultsPage } from '../panel-page';
import { launchBrowser } from './browser';

const themes = {
  light: { name: 'Default Light Modern', label: 'Light Modern', selector: '.monaco-workbench.vs' },
  dark: { name: 'Default Dark Modern', label: 'Dark Modern', selector: '.monaco-workbench.vs-dark' },
  'high-contrast': {
    name: 'Default High Contrast',
    label: 'Dark High Contrast',
    selector: '.monaco-workbench.hc-black',
  },
};

export interface WorkbenchOptions {
  /** What the opened folder holds, by relative path. */
  files?: Record<string, string | Uint8Array>;
  /** The file to open first. */
  open?: string;
  settings?: Record<string, unknown>;
  theme?: keyof typeof themes;
  restricted?: boolean;
  /** A current VS Code, in place of the oldest that the extension supports. It needs micromamba. */
  current?: boolean;
  /** Added to the environment of the extension host. */
  env?: NodeJS.ProcessEnv;
  viewport?: { width: number; height: number };
  deviceScaleFactor?: number;
}

const quietSettings = {
  'editor.minimap.enabled': false,
  'extensions.ignoreRecommendations': true,
  'git.enabled': false,
  'security.workspace.trust.startupPrompt': 'never',
  'window.autoDetectHighContrast': false,
  'workbench.tips.enabled': false,
  'workbench.welcomePage.walkthroughs.openOnInstall': false,
};

/** A real VS Code with the packaged extension installed, open on a temporary folder. Needs a built dist/. */
export class Workbench {
  private constructor(
    readonly page: Page,
    readonly folder: string,
    private readonly browser: Browser,
    private readonly server: Awaited<ReturnType<typeof startServer>>,
  ) {}

  static async start(options: WorkbenchOptions = {}) {
    const scratch = realpathSync(mkdtempSync(path.join(tmpdir(), 'nadir-e2e-')));
    const folder = path.join(scratch, 'project');
    mkdirSync(folder);
    const browser = await launchBrowser();
    const server = await startServer({
      vsix: process.env.NADIR_VSIX ?? packageExtension(path.join(scratch, 'nadir.vsix')),
      restricted: options.restricted,
      current: options.current,
      env: options.env,
      settings: {
        ...quietSettings,
        'workbench.colorTheme': themes[options.theme ?? 'dark'].name,
        ...options.settings,
      },
    });
    const page = await browser.newPage({
      viewport: options.viewport ?? { width: 1440, height: 900 },
      deviceScaleFactor: options.deviceScaleFactor,
      permissions: ['clipboard-read', 'clipboard-write'],
    });
    page.setDefaultTimeout(45_000);
    const workbench = new Workbench(page, folder, browser, server);
    try {
      for (const [name, content] of Object.entries(options.files ?? {})) workbench.write(name, content);
      await page.goto(server.address(folder, options.open ? { openFile: workbench.path(options.open) } : {}));
      await (options.open ? workbench.editor : page.locator('.explorer-folders-view')).waitFor();
    } catch (error) {
      await workbench.stop();
      throw error;
    }
    return workbench;
  }

  async stop() {
    await this.browser.close();
    this.server.stop();
    rmSync(path.dirname(this.folder), { recursive: true, force: true, maxRetries: 5 });
  }

  path(name: string) {
    return path.join(this.folder, name);
  }

  /** Writes a file from outside the editor. */
  write(name: string, content: string | Uint8Array) {
    mkdirSync(path.dirname(this.path(name)), { recursive: true });
    writeFileSync(this.path(name), content);
  }

  read(name: string) {
    return readFileSync(this.path(name), 'utf8');
  }

  /** The lines of the first text editor on show. */
  get editor() {
    return this.page.locator('.editor-instance .view-lines').first();
  }

  /** What those lines show, with their inlay hints. */
  async source() {
    return (await this.editor.innerText()).replaceAll('\u00a0', ' ');
  }

  /** Sends keys to whatever has the focus. */
  async press(...keys: string[]) {
    for (const key of keys) await this.page.keyboard.press(key);
  }

  /** The page of the results panel. */
  get panel() {
    return this.page
      .frameLocator('iframe.webview.ready[src*="extensionId=nadir.nadir"]')
      .frameLocator('#active-frame');
  }

  get notifications() {
    return this.page.locator('.notification-list-item-message');
  }

  tab(title: string | RegExp) {
    return this.page.locator('.tabs-container .tab', { hasText: title });
  }

  statusItem(text: string | RegExp) {
    return this.page.locator('.statusbar-item', { hasText: text });
  }

  lens(text: string | RegExp) {
    return this.page.locator('.codelens-decoration a', { hasText: text });
  }

  /** Runs a command by its title in the palette, such as `Nadir: Run`. */
  async command(title: string) {
    // The palette lists only the commands that were known when it opened.
    for (let attempt = 0; attempt < 10; attempt++) {
      await this.quickOpen(`>${title}`);
      const listed = this.row(title).waitFor({ timeout: 3000 });
      if (await listed.then(() => true).catch(() => false)) break;
      await this.page.keyboard.press('Escape');
    }
    await this.pick(title);
  }

  async open(name: string) {
    await this.quickOpen(this.path(name));
    await this.pick(path.basename(name));
    await this.page.locator(`.editor-group-container.active .monaco-editor.focused`).waitFor();
  }

  /** Chooses the row of the quick pick that has this label. */
  async pick(label: string) {
    await this.row(label).click();
  }

  /** Answers a save dialog with a path in the opened folder. */
  async saveDialog(name: string) {
    const input = this.page.locator('.quick-input-box input');
    await this.page.locator('.quick-input-list .monaco-list-row').first().waitFor();
    await input.fill(this.path(name));
    await input.press('Enter');
  }

  /** Saves an item of the panel's Export menu under this name, and gives the file's text. */
  async export(group: string, item: string, name: string) {
    await new ResultsPage(this.panel).export(group, item);
    await this.saveDialog(name);
    while (!statSync(this.path(name), { throwIfNoEntry: false })?.size) await this.page.waitForTimeout(50);
    return this.read(name);
  }

  /** Replaces the text of the first editor, by pasting. */
  async setText(text: string) {
    await this.focusEditor();
    await this.page.evaluate((text) => navigator.clipboard.writeText(text), text);
    await this.page.keyboard.press('ControlOrMeta+A');
    await this.page.keyboard.press('ControlOrMeta+V');
    await this.page.locator('.tab.active.dirty').first().waitFor();
  }

  /** Puts the cursor in the first editor; lines and columns start at 1. */
  async goTo(line: number, column = 1) {
    await this.focusEditor();
    await this.quickOpen(`:${line}:${column}`);
    await this.page.locator('.quick-input-list .monaco-list-row', { hasText: `line ${line}` }).waitFor();
    await this.page.keyboard.press('Enter');
  }

  async focusEditor() {
    // A current VS Code takes keys through an EditContext, and an older one through a textarea.
    await this.page.locator('.editor-instance :is(.native-edit-context, textarea.inputarea)').first().focus();
  }

  async save() {
    await this.page.keyboard.press('ControlOrMeta+S');
  }

  async setTheme(theme: keyof typeof themes) {
    await this.command('Preferences: Color Theme');
    const label = themes[theme].label;
    await this.page.locator('.quick-input-box input[placeholder*="Color Theme"]').fill(label);
    await this.pick(label);
    await this.page.locator(themes[theme].selector).waitFor();
  }

  async reload() {
    // Given a file to open, VS Code would not restore its editors.
    await this.page.evaluate(() =>
      history.replaceState(null, '', location.href.replace(/&payload=[^&]*/, '')),
    );
    const loaded = this.page.waitForEvent('load');
    await this.command('Developer: Reload Window');
    await loaded;
    await this.page.locator('.tabs-container .tab').first().waitFor();
  }

  /** Saves a picture of the window as test-output/NAME.png. */
  async screenshot(name: string) {
    await this.page.screenshot({ path: path.join(root, 'test-output', `${name}.png`) });
  }

  private row(label: string) {
    const name = this.page.locator('.label-name').getByText(label, { exact: true });
    return this.page.locator('.quick-input-list .monaco-list-row', { has: name }).first();
  }

  private async quickOpen(text: string) {
    // A webview that takes the focus late closes the palette.
    for (let attempt = 1; ; attempt++) {
      await this.page.keyboard.press('F1');
      try {
        return await this.page.locator('.quick-input-box input').fill(text, { timeout: 5000 });
      } catch (error) {
        if (attempt === 9) throw error;
      }
    }
  }
}
