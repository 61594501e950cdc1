"""A film of the group, as H.264 in an MP4 file, which browsers and slides play."""

from pathlib import Path

import av

from leaderdyn.core.progress import Progress
from leaderdyn.export.video_options import FRAME_RATE, Clip
from leaderdyn.export.video_plan import plan_video
from leaderdyn.export.video_scene import HEIGHT, WIDTH, Scene
from leaderdyn.result import Analysis


def write_video(result: Analysis, clip: Clip, path: Path, progress: Progress) -> None:
    plan = plan_video(result, clip)
    scene = Scene(result, plan, follows=clip.video_camera == "follow")
    with av.open(str(path), "w", format="mp4", options={"movflags": "+faststart"}) as container:
        stream = container.add_stream("libx264", FRAME_RATE, {"crf": "20", "preset": "veryfast"})
        stream.width, stream.height, stream.pix_fmt = WIDTH, HEIGHT, "yuv420p"
        for frame in range(plan.frames):
            progress(frame / plan.frames, "Drawing the frames")
            container.mux(stream.encode(av.VideoFrame.from_image(scene.picture(frame))))
        container.mux(stream.encode())
