// Times the page in Chromium: its start, and the way from a slider's move to the painted figure of the double well.

import { chromium } from "@playwright/test";
import config from "../playwright.config.ts";

const browser = await chromium.launch(config.use?.launchOptions);
for (const deviceScaleFactor of [1, 2]) {
  const page = await browser.newPage({ viewport: { width: 1280, height: 800 }, deviceScaleFactor });
  await page.goto(new URL("../qmi.html", import.meta.url).href);
  await page.getByRole("img", { name: "Figure 1" }).waitFor();
  const start = await page.evaluate(() => performance.now());
  const times = await page.getByRole("slider", { name: "x0" }).evaluate(async (slider: HTMLInputElement) => {
    const found: number[] = [];
    for (let step = 0; step < 31; step++) {
      await new Promise((rested) => setTimeout(rested, 200));
      const moved = performance.now();
      slider.valueAsNumber = 1 + step / 10;
      slider.dispatchEvent(new Event("input"));
      await new Promise((loaded) => document.addEventListener("load", loaded, { capture: true, once: true }));
      await new Promise(requestAnimationFrame);
      found.push(Math.round(performance.now() - moved));
    }
    return found.sort((a, b) => a - b);
  });
  console.log(
    `${deviceScaleFactor}× screen: first figure after ${Math.round(start)} ms; ` +
      `slider to figure ${times[15]} ms (median), ${times[30]} ms at most`,
  );
  await page.close();
}
await browser.close();
