"""One made-up ascent, in each format of sounding."""

import numpy as np

SND = """\
A made-up sounding
2
3
4
5
'height' 'temperature' 'relative humidity' 'uv'
420.0 96000.0
5
Z T RH U V
16490.0 209.0 0.10 15.0 2.5
9520.0 234.0 0.30 30.0 8.0
5810.0 262.0 0.40 21.0 9.5
1480.0 292.0 0.70 4.5 12.0
420.0 300.0 0.65 -2.0 6.0
"""

WYOMING = """\
00000 XYZ Nowhere Observations at 00Z 01 Jun 2000

-----------------------------------------------------------------------------
   PRES   HGHT   TEMP   DWPT   RELH   MIXR   DRCT   SKNT   THTA   THTE   THTV
    hPa     m      C      C      %    g/kg    deg   knot     K      K      K
-----------------------------------------------------------------------------
 1000.0     60
  960.0    420   27.0   20.0     66  15.60    160     12  303.7  350.0  306.5
  850.0   1480   19.0   14.0     73  11.97    200     25  306.0  342.0  308.2
  850.0   1478   19.0   14.0     73  11.97    205     25  306.0  342.0  308.2
  700.0   3110    8.0   -3.0     46   4.41                311.3  325.4  312.1
  500.0   5810  -11.0  -25.0     31   1.01    245     45  319.6  323.2  319.8
  300.0   9520  -39.0  -50.0     30   0.13    255     60  330.3  330.8  330.3
  200.0  12190  -58.0                         260     70  340.8         340.8
  100.0  16490  -64.0                         270     30  403.8         403.8
"""

WEB_PAGE = f"""\
<HTML>
<TITLE>Radiosonde data</TITLE>
<BODY BGCOLOR="white">
<H2>A station</H2>
<P>
<A HREF="a" CLASS="b" ID="c">Back</A>
<PRE>{WYOMING}</PRE><H3>Station information and sounding indices</H3><PRE>
                             Station number: 00000
                          Station elevation: 420.0
              1000 hPa to 500 hPa thickness: 5750.00
</PRE>
</BODY></HTML>
"""

SPC = """\
%TITLE%
 XYZ   000601/0000

   LEVEL       HGHT       TEMP       DWPT       WDIR       WSPD
-------------------------------------------------------------------
%RAW%
 1000.0,    60, -9999, -9999, -9999, -9999
  960.0,   420,  27.0,  20.0,   160,    12
  850.0,  1480,  19.0,  14.0,   200,    25
  850.0,  1478,  19.0,  14.0,   205,    25
  700.0,  3110,   8.0,  -3.0, -9999, -9999
  500.0,  5810, -11.0, -25.0,   245,    45
  300.0,  9520, -39.0, -50.0,   255,    60
  200.0, 12190, -58.0, -9999,   260,    70
  100.0, 16490, -64.0, -9999,   270,    30
%END%
"""

CM1 = """\
  960.0  303.5  15.5
  500.0  304.5  14.0  -2.0   6.0
 1000.0  306.0  12.0   4.0  12.0
 5400.0  319.5   1.0  21.0   9.5
 9100.0  330.5   0.1  30.0   8.0
16000.0  404.0   0.0  15.0   2.5
"""

SAMPLES = {"snd": SND, "wyoming": WYOMING, "web": WEB_PAGE, "spc": SPC, "cm1": CM1}


def profiles(air):
    return np.array([air.height, air.pressure, air.theta, air.vapour, air.u, air.v])
