// These run inside the page, where they see only their argument and the player's global. Each resolves when the video
// ends, with the `position` reached in seconds, and rejects when the player gives up.

/** Also gives `loads`: for each load of a media playlist, the link of every segment by its sequence number. */
export function hlsJsPlayback({ link, rendition, rate }) {
  const { Hls } = window;
  const video = document.querySelector('video');
  const hls = new Hls({ startLevel: rendition });
  const loads = [];

  return new Promise((resolve, reject) => {
    hls.on(Hls.Events.MANIFEST_PARSED, () => {
      hls.loadLevel = rendition;
    });
    // Read from the text that was served, since hls.js merges each reload with what it had.
    hls.on(Hls.Events.LEVEL_LOADED, (_event, { details }) => {
      const links = details.m3u8.match(/^[^#\n].*/gm);
      loads.push(Object.fromEntries(links.map((segment, index) => [details.startSN + index, segment])));
    });
    hls.on(Hls.Events.ERROR, (_event, { fatal, details, error }) => {
      if (fatal) reject(new Error(`hls.js gave up: ${details}: ${error.message}`));
    });
    video.onended = () => resolve({ position: video.currentTime, loads });
    video.defaultPlaybackRate = rate;
    hls.loadSource(link);
    hls.attachMedia(video);
  });
}

export function dashJsPlayback({ link, rate }) {
  const { MediaPlayer } = window.dashjs;
  const video = document.querySelector('video');
  const player = MediaPlayer().create();

  return new Promise((resolve, reject) => {
    player.on(MediaPlayer.events.ERROR, ({ error }) => reject(new Error(`dash.js gave up: ${error.message}`)));
    player.on(MediaPlayer.events.PLAYBACK_ENDED, () => resolve({ position: video.currentTime }));
    video.defaultPlaybackRate = rate;
    player.initialize(video, link, true);
  });
}

/** Plays nothing. Loads the thumbnail for each time as a seek bar would, and gives its width, or null if there is none. */
export async function dashJsThumbnails({ link, times }) {
  const { MediaPlayer } = window.dashjs;
  const player = MediaPlayer().create();
  await new Promise((resolve, reject) => {
    player.on(MediaPlayer.events.ERROR, ({ error }) => reject(new Error(`dash.js gave up: ${error.message}`)));
    player.on(MediaPlayer.events.STREAM_INITIALIZED, resolve);
    player.initialize(document.querySelector('video'), link, false);
  });

  const widths = [];
  for (const time of times) {
    const thumbnail = await new Promise((resolve) => player.provideThumbnail(time, resolve));
    const image = thumbnail && Object.assign(new Image(), { src: thumbnail.url });
    await image?.decode();
    widths.push(image?.naturalWidth ?? null);
  }
  return widths;
}

/** Starts a live stream, and leaves it playing. */
export function dashJsLive({ link }) {
  const { MediaPlayer } = window.dashjs;
  const video = document.querySelector('video');
  const player = MediaPlayer().create();
  // Without this, dash.js asks a public server for the time.
  player.updateSettings({ streaming: { utcSynchronization: { enabled: false }, delay: { liveDelay: 3 } } });

  return new Promise((resolve, reject) => {
    player.on(MediaPlayer.events.ERROR, ({ error }) => reject(new Error(`dash.js gave up: ${error.message}`)));
    video.onplaying = () => resolve(video.currentTime);
    player.initialize(video, link, true);
  });
}
