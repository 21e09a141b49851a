import type { FrameLocator, Page } from 'playwright-core';

/** The results page, in the editor's panel or as a report. */
export class ResultsPage {
  constructor(readonly root: FrameLocator | Page) {}

  get canvas() {
    return this.root.locator('canvas:visible').first();
  }

  /** The detail of one run. */
  get run() {
    return this.root.getByRole('complementary', { name: 'Run' });
  }

  button(name: string) {
    return this.root.getByRole('button', { name, exact: true });
  }

  grid(name: string) {
    return this.root.getByRole('grid', { name, exact: true });
  }

  /** The text of the rendered body cells. */
  async rows(name: string) {
    return this.grid(name).evaluate((table: HTMLTableElement) =>
      [...table.tBodies[0].rows]
        .filter((row) => row.cells.length > 0)
        .map((row) => [...row.cells].slice(0, -1).map((cell) => cell.textContent)),
    );
  }

  view() {
    return this.root.getByRole('tab', { selected: true }).innerText();
  }

  summary() {
    return this.root.getByRole('status').innerText();
  }

  range() {
    return this.canvas.getAttribute('data-range');
  }

  show(view: string) {
    return this.root.getByRole('tab', { name: view, exact: true }).click();
  }

  choose(name: string, label: string) {
    return this.root.getByRole('combobox', { name, exact: true }).selectOption({ label });
  }

  async export(group: string, item: string) {
    await this.button('Export').click();
    await this.root
      .getByRole('group', { name: group, exact: true })
      .getByRole('menuitem', { name: item, exact: true })
      .click();
  }

  /** Waits until there are results and nothing is running. */
  idle() {
    return this.root.locator('[data-activity=idle] .summary').waitFor();
  }

  /** Does something that starts an activity, and waits for that to be over, however brief it is. */
  async during(activity: 'running' | 'timing', start: () => Promise<unknown>) {
    const page = this.root.locator('.page');
    await page.evaluate((element: HTMLElement, awaited) => {
      delete element.dataset.over;
      new MutationObserver((changes, observer) => {
        if (!changes.some(({ oldValue }) => oldValue === awaited)) return;
        observer.disconnect();
        element.dataset.over = '';
      }).observe(element, { attributeFilter: ['data-activity'], attributeOldValue: true });
    }, activity);
    await start();
    await this.root.locator('.page[data-over]').waitFor();
  }

  slider(name: string) {
    return this.root.getByRole('slider', { name, exact: true });
  }

  /** Where the start of a contour map is, in the window. */
  async handle() {
    const [x, y] = (await this.canvas.getAttribute('data-handle'))!.split(',').map(Number);
    const box = (await this.canvas.boundingBox())!;
    return { x: box.x + x, y: box.y + y };
  }

  /** Waits for the details of the step from this iterate. */
  stepAt(iteration: number) {
    return this.root.locator(`.step[data-iteration="${iteration}"]`).waitFor();
  }

  curves(count: number) {
    return this.root.locator(`canvas[data-curves="${count}"]:visible`).waitFor();
  }
}
