import { startMinio } from '../../../bench/minio.ts';

export default async function setup(project) {
  const { server, stop } = await startMinio();
  project.provide('minio', server);
  return stop;
}
