# Draws the sketch of docs/first-study.md into sketch.png. scripts/manual.py runs it.
set terminal pngcairo size 900,430 font "DejaVu Sans,12" noenhanced
set output "sketch.png"
unset key; unset border; unset tics
set margins 0, 0, 0, 0
set size ratio -1
set xrange [-7.5:12.6]
set yrange [-4.8:4.8]

# The ellipse 6 x 3 is z(t, 0), and its ring at the depth d is z(t, d).
i = {0, 1}
z(t, d) = 4.5 * exp(i * t - d) + 1.5 * exp(d - i * t)
N = 24
depth = 0.14
filament = 7.2
image = real(z(0, log((filament + sqrt(filament**2 - 27)) / 9)))

blue = "#0072b2"; orange = "#d55e00"
set object ellipse at 0, 0 size 12, 6 fillcolor rgb "#e4e4e4" fillstyle solid border rgb "black" lw 2 back
set style arrow 1 nohead lc rgb "#555555"
set label "iron" at -2.5, 0 center
set label "air: Δu = 0" at -7, 4
set label "wall: ∂u/∂n = 0" at 6.2, 4
set arrow from 6.1, 3.8 to real(z(0.92, 0)), imag(z(0.92, 0)) as 1
set label "ring of N sources" at 0, 0.7 center textcolor rgb blue
set arrow from 0, 1.05 to 0, 1.95 as 1
set label "N collocation points" at 0, -4.1 center
set arrow from 0, -3.75 to 0, -3.2 as 1
set label "filament (line current)" at 7.6, 0 textcolor rgb orange
set label "its image" at 2.9, 0 center textcolor rgb orange
set arrow from 4, 0 to image - 0.15, 0 as 1

set parametric
set trange [0:2 * pi]
set samples N + 1
plot "+" using (real(z($1, depth))):(imag(z($1, depth))) with points pt 7 ps 0.9 lc rgb blue, \
     "+" using (real(z($1, 0))):(imag(z($1, 0))) with points pt 2 ps 1.1 lw 2 lc rgb "black", \
     "+" using (filament):(0) every ::::0 with points pt 7 ps 1.8 lc rgb orange, \
     "+" using (image):(0) every ::::0 with points pt 6 ps 1.1 lw 2 lc rgb orange
