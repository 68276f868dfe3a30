# An invented short film about a rescue at sea. Times are in seconds.
version: 1
video: harbour
end: 600
objects:
  - id: morning
    time: [0, 150]
    values: { Where: Harbour }
    parts: { Scene: [briefing, repairs] }
  - id: briefing
    time: [10, 60]
    values: { Where: Boathouse }
    parts: { Person: ines-speaks }
  - id: ines-speaks
    values: { Name: Ines, DoWhat: Speak }
  - id: repairs # Only its relation to the briefing is known.
    values: { Where: Boathouse }
    parts: { Person: tomas-paints }
  - id: tomas-paints
    values: { Name: Tomas, DoWhat: Paint }

  - id: storm
    time: [200, 480]
    values: { Where: Sea, BeginWhere: Lighthouse, Wind: 9 }
    parts: { Rowing: [way-out, way-back], Scene: [signals, capsize] }
  - id: signals # Shown in two shots.
    time: "[200, 215] & [260, 270]"
    parts: { Person: tomas-signals }
  - id: tomas-signals
    values: { Name: Tomas, DoWhat: Signal }
  - id: way-out
    time: [280, 340]
    parts: { Person: ines-rows, Shot: wave }
  - id: ines-rows
    values: { Name: Ines, DoWhat: Row, WhatElse: Lifeboat }
  - id: wave
    time: [300, 310]
    values: { What: Wave }
  - id: capsize # The notes allow either stretch.
    time: "[220, 250] | [320, 400]"
    values: { What: Yacht }
  - id: way-back
    parts: { Shot: close-up }
  - id: close-up
    parts: { Person: ines-steers }
  - id: ines-steers
    values: { Name: Ines, DoWhat: Steer }

  - id: supper
    time: [500, 600]
    values: { Where: Inn }

relations:
  - [briefing, before, repairs]
  - [way-out, before, capsize]
  - [capsize, meets, way-back]
  - [storm, finished_by, way-back]
